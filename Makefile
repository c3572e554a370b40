# `tables`, `bench`, `model` and `detector` need the corpora that docs/benchmarks.md describes.
CORPORA ?= $(or $(RECOG_CORPORA),../shared/corpora)
PYTHON ?= python3
BIN = .venv/bin
READY = .venv/installed
EXAMPLE = --vocab examples/vocab.txt

.PHONY: install demo test test-lowest lint bench tables model detector

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: $(READY)
	$(BIN)/recog decode --nbest 3 examples/audio/tomorrow.flac
	mkdir -p build
	$(BIN)/recog train examples/train.tsv -c baseline -o build/baseline.recog
	$(BIN)/recog train examples/train.tsv -o build/default.recog
	$(BIN)/recog decode -m build/default.recog $(EXAMPLE) examples/audio/a*.flac
	$(BIN)/recog eval -m build/baseline.recog -m build/default.recog $(EXAMPLE) unheard=examples/test.tsv

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-lowest:
	PYTHON=$(PYTHON) .ci/check-lowest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python scripts/benchmark.py $(CORPORA) $(if $(MODEL),-m $(MODEL)) $(if $(WHISPER),--whisper $(WHISPER))

tables: $(READY)
	$(BIN)/python scripts/tables.py $(CORPORA)

model: $(READY)
	$(BIN)/pip install --quiet --editable '.[model]'
	$(BIN)/python scripts/build_model.py $(CORPORA)

detector: $(READY)
	$(BIN)/pip install --quiet --editable '.[model]'
	$(BIN)/python scripts/build_detector.py $(CORPORA)
