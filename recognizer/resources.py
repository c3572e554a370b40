"""Where the shipped configs, lexicon and model are."""

from pathlib import Path

_DATA = Path(__file__).resolve().parent / "data"
# A wheel carries `configs/`, `lexicon/` and the model card under `data/`; a checkout has them at its top.
_ROOT = _DATA if (_DATA / "configs").is_dir() else _DATA.parent.parent

CONFIGS = _ROOT / "configs"
LEXICON = _ROOT / "lexicon"
MODEL_CARD = _ROOT / "docs/model-card.md"
BUNDLED_MODEL = _DATA / "english.recog"
LARGE_MODEL = _DATA / "large.recog"
CTC_CONFIDENCE = _DATA / "ctc-confidence.zip"
DETECTOR = _DATA / "detector.zip"
