"""Holds an answer against a recorded one, allowing for what a later release may add."""


def differences(recorded, actual, path=""):
    """Every recorded field must be the same; others may appear."""
    if isinstance(recorded, dict) and isinstance(actual, dict):
        for name, value in recorded.items():
            if name in actual:
                yield from differences(value, actual[name], f"{path}/{name}")
            else:
                yield f"{path}/{name} is missing"
    elif isinstance(recorded, list) and isinstance(actual, list) and len(recorded) == len(actual):
        for index, pair in enumerate(zip(recorded, actual, strict=True)):
            yield from differences(*pair, f"{path}/{index}")
    elif recorded != actual or type(recorded) is not type(actual):
        yield f"{path} was {recorded!a:.500} and is {actual!a:.500}"


def assert_holds(recorded, actual):
    found = list(differences(recorded, actual))
    assert not found, "\n".join(found)


def without(names, answer):
    """Takes these names out of every list."""
    if isinstance(answer, dict):
        return {key: without(names, value) for key, value in answer.items()}
    if isinstance(answer, list):
        return [without(names, item) for item in answer if item not in names]
    return answer
