"""Taking one mechanism out of the library, in a worker, to see what it is worth."""

from pkgutil import resolve_name

# Each mechanism's name, with the module attributes to replace and what to put in their place.
MECHANISMS = {
    "blur": {"fdlongmem.memory._averaging.estimator:smoothed": lambda mass: mass},
}


def take_away(name, replace=setattr):
    for path, stand_in in MECHANISMS[name].items():
        module, attribute = path.split(":")
        getattr(resolve_name(module), attribute)  # so that a name that has moved is an error
        replace(resolve_name(module), attribute, stand_in)
