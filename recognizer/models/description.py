"""What `recog info` says about a model."""

from typing import Any

from recognizer.models.config_files import load_config
from recognizer.models.migrations import VERSION
from recognizer.models.model import Model
from recognizer.resources import MODEL_CARD


def describe(model: Model) -> dict[str, Any]:
    config = model.config
    facts = {
        "description": config.description,
        "format": VERSION,
        "features": list(config.features.streams),
        "units": config.units.kind,
        "emissions": config.emissions.kind,
        "rescorers": [rescorer.kind for rescorer in config.rescorers],
        "durations": model.durations is not None,
        "confidence": "fitted" if model.confidence else "formula",
        "states": len(model.main.units.states),
        "parameters": sum(values.size for values in model.main.emissions.arrays.values()),
        "bandwidth_hz": model.main.frontend.bandwidth,
        "phones": " ".join(model.lexicon.phones),
        "added_words": len(model.lexicon.added),
        "training": model.summary,
    }
    if config.is_pretrained:
        facts["encoder"] = config.emissions.encoder
    shipped = [load_config(name).description for name in ("speaker-independent", "large")]
    if config.description in shipped and model.confidence:  # a shipped model, or one that was adapted from it
        facts["model_card"] = str(MODEL_CARD)
    return facts
