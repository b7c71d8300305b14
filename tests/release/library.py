"""What a program can use of the library, as plain data. Only public names lead to it."""

import dataclasses
import inspect
import tempfile
import typing
from pathlib import Path

import numpy as np

import twostep
from twostep import monitor

# Special methods that a program uses through syntax, as in `len(links)`.
PROTOCOLS = ("__call__", "__getitem__", "__iter__", "__len__")


def describe():
    """Every public name, and the members of every object that the library hands out."""
    names = {name: getattr(twostep, name) for name in twostep.__all__ if hasattr(twostep, name)}
    names |= {f"monitor.{name}": value for name, value in vars(monitor).items() if _is_own(name)}
    return {
        "names": {name: _name(value) for name, value in names.items()},
        "objects": {name: _object(value) for name, value in samples().items()},
    }


def _is_own(name):
    """Whether `monitor` offers this name, and did not merely import it from another library."""
    value = getattr(monitor, name)
    if name.startswith("_") or inspect.ismodule(value):
        return False
    return bool(typing.get_args(value)) or getattr(value, "__module__", "").startswith("twostep")


def samples():
    """One object of each kind, obtained as a user would. A test asks for each new kind."""
    plant, locality = twostep.chain(3, density=1), twostep.Locality(hops=1)
    controller = twostep.lqr_truncated(plant, locality)
    support = twostep.make_support(plant.network, locality, 2)
    desired = twostep.lqr_closed_loop(plant, 3)
    links = twostep.communication(plant, controller)
    bound, stress = twostep.lower_bound(plant, locality), twostep.Stress("lost", 0.1)
    node = twostep.split(plant, controller)[1]
    unknowns = []
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "plant.npz", A=0.5, B=1.0)
        reading = twostep.load_plant(path).reading

    def term(given):
        unknowns.append(given)
        return given.h2_squared()

    with monitor.watch() as watched:
        twostep.solve_taps(plant, support, [term])
    return {
        "Certificate": twostep.certify(plant, controller),
        "ClosedLoop": desired,
        "Communication": twostep.communication_needs(plant, controller),
        "Controller": controller,
        "Design": controller.design,
        "Estimate": bound.optimum,
        "Evaluation": twostep.evaluate(plant, controller),
        "Generator": plant.generator,
        "ImplementationSpace": twostep.implementation_space(plant, desired),
        "Link": next(iter(links)),
        "Links": links,  # the table of `communication`, under the name that the releases gave it
        "Links constraint": twostep.Links([(1, 2)]),
        "LinkChoice": twostep.choose_links(plant, 0),
        "Integrator": twostep.canal(1).integrators[0],
        "PastInput": twostep.canal(1).past_inputs[0],
        "Saturation": twostep.split(plant, controller, input_limits=1)[1].saturation,
        "Latency": twostep.Latency([[0]]),
        "Locality": locality,
        "Loop": controller.close(plant),
        "LowerBound": bound,
        "Lqg": twostep.lqg(twostep.chain(3, density=1, feedback="output")),
        "Lqr": twostep.lqr(plant),
        "Message": node.needs[0],
        "Monitor": watched,
        "Network": plant.network,
        "Node": node,
        "Objective": twostep.Objective(),
        "Plant": plant,
        "Reading": reading,
        "Realisation": twostep.realise(controller),
        "Solver": twostep.Solver(),
        "StateSpaceController": twostep.StateSpaceController(1, 1, 1, 1),
        "StepOne": twostep.StepOne(),
        "Stress": stress,
        "Stressed": twostep.under_stress(plant, controller, stress),
        "Support": support,
        "TapExpression": unknowns[0].Rc,
        "Timing": locality.timing(plant.network),
        "Trajectory": twostep.simulate(plant, controller, np.zeros((1, plant.n))),
        "Unknowns": unknowns[0],
    }


def _name(value):
    if typing.get_origin(value) is typing.Literal:
        return {"kind": "type", "choices": _set_of(typing.get_args(value))}
    if typing.get_origin(value):
        return {"kind": "type"}
    if inspect.isclass(value) and issubclass(value, BaseException):
        return {"kind": "exception", "caught as": _set_of(base.__name__ for base in value.__mro__)}
    if callable(value):
        return {"kind": "class" if inspect.isclass(value) else "function"} | _signature(value)
    if isinstance(value, tuple):
        return {"kind": "tuple", "positions": {item: place for place, item in enumerate(value)}}
    return {"kind": "constant", "value": _plain(value)}


def _object(value):
    """A field may become a property, so both are attributes."""
    kind = type(value)
    members = [name for name in dir(value) if not name.startswith("_") or name in PROTOCOLS]
    found = {
        name: _signature(getattr(value, name))
        if inspect.isfunction(getattr(kind, name, None))
        else "attribute"
        for name in members
        if not (isinstance(value, tuple) and hasattr(tuple, name))
    }
    if isinstance(value, tuple):  # a list must stay equal: one more field would break unpacking
        found["unpacks to"] = list(value._fields)
    if dataclasses.is_dataclass(value):
        found["dataclass fields"] = _set_of(field.name for field in _public_fields(value))
    if kind.__eq__ is not object.__eq__:
        found["compares by value"] = True
    return found


def _signature(function):
    """An argument has a `position` if it can be given by position, and a `keyword` likewise."""
    factories = {
        field.name: field.default_factory
        for field in (_public_fields(function) if dataclasses.is_dataclass(function) else ())
        if field.default_factory is not dataclasses.MISSING
    }
    arguments, required = {}, []
    for position, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if name.startswith("_"):
            continue
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            arguments["*" if each.kind is each.VAR_POSITIONAL else "**"] = {}
            continue
        argument = arguments[name] = {}
        if each.kind is not each.KEYWORD_ONLY:
            argument["position"] = position
        if each.kind is not each.POSITIONAL_ONLY:
            argument["keyword"] = True
        if each.default is each.empty:
            required.append(name)
        else:
            argument["default"] = _plain(factories[name]() if name in factories else each.default)
    return {"arguments": arguments, "required": required}


def _plain(value):
    """A dataclass becomes a mapping of its fields, which may therefore grow."""
    if dataclasses.is_dataclass(value):
        fields = {field.name: _plain(getattr(value, field.name)) for field in _public_fields(value)}
        return {"class": type(value).__name__} | fields
    return repr(value)


def _public_fields(value):
    return [field for field in dataclasses.fields(value) if not field.name.startswith("_")]


def _set_of(names):
    return dict.fromkeys(names, True)
