# @package _global_
plant:
  n: 4
