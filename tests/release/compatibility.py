"""The one rule: what a release offered is still there and the same, and anything may be added."""


def breaks(released, today, where=()):
    """One line for each thing in the description `released` that `today` no longer honours."""
    place = " > ".join(where)
    if not (isinstance(released, dict) and isinstance(today, dict)):
        same = released == today and isinstance(released, bool) == isinstance(today, bool)
        return [] if same else [f"{place} was {released} and is {today}"]
    found = []
    for key, value in released.items():
        if key not in today:
            found.append(f"{' > '.join((*where, key))} is gone")
        elif key == "required" and "arguments" in released:  # the one thing that may only shrink
            found += [f"{place} now requires {name}" for name in today[key] if name not in value]
        else:
            found += breaks(value, today[key], (*where, key))
    return found


def whole_configs(config):
    """A description of the config, with each option filled in from the default."""
    options = {name: config["default"] | parts for name, parts in config["options"].items()}
    return config | {"options": options}
