# @package _global_
# No stress. This adds no key, so a job's config is the same as without the group.
