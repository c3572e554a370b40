# docs/recipes.md explains `corpora`, `experiment`, `tables`, `bench`, `benchmarks` and `model`.
CORPORA ?= $(or $(RECOG_CORPORA),build/corpora)
PYTHON ?= python3
BIN = .venv/bin
READY = .venv/installed
FROM_CLONES = $(if $(CLONES),--clones $(CLONES))
# Make the sets that are named, unless the corpora are somewhere else already.
NEED = $(if $(filter build/corpora,$(CORPORA)),$(BIN)/python -m scripts.corpora $(FROM_CLONES),true)
COMPARED = baseline baseline-arcs microsegments-cd inrs-best default
STRANGERS = many-voices second-voice rhymes telephone commands
PARAKEET = nvidia/parakeet-ctc-0.6b
MEASURED = words $(STRANGERS) phrases strings home maison orders kitchen taught languages talk sounds music rooms

.PHONY: install demo test test-quick test-lowest lint corpora experiment tables bench benchmarks measured-sets side-by-side accuracy model detector

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: $(READY)
	@mkdir -p build
	@echo "1. The bundled model hears a stranger's word, among 126,000."
	$(BIN)/recog decode --nbest 3 examples/audio/tomorrow.flac
	@echo "2. Train two models from nothing, on 169 words in that voice."
	$(BIN)/recog train examples/train.tsv -c baseline -o build/baseline.recog
	$(BIN)/recog train examples/train.tsv -c mixture -o build/mixture.recog
	@echo "3. Test on 34 other words. With so little training, the whole lexicon is too much for them:"
	$(BIN)/recog eval -m build/baseline.recog -m build/mixture.recog -m bundled unheard=examples/test.tsv
	@echo "4. A list of 203 words mends most of that. The vocabulary counts for as much as the model."
	$(BIN)/recog eval -m build/baseline.recog -m build/mixture.recog -m bundled --vocab examples/vocab.txt unheard=examples/test.tsv

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-quick: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

test-lowest:
	PYTHON=$(PYTHON) .ci/check-lowest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

corpora: $(READY)
	$(BIN)/python -m scripts.corpora --output $(CORPORA) $(FROM_CLONES) $(SETS)

experiment: $(READY)
	$(NEED) words
	$(MAKE) --no-print-directory $(COMPARED:%=build/experiment/%.recog)
	$(BIN)/recog eval $(COMPARED:%=-m build/experiment/%.recog) --vocab $(CORPORA)/vocab-75k.txt --force-include \
	  "word list=$(CORPORA)/words/dev-wordlist.tsv" prose=$(CORPORA)/words/dev-prose.tsv > build/experiment/results.txt
	@sed '/ against [^:]*$$/,$$d' build/experiment/results.txt
	@echo "build/experiment/results.txt also lists the words that each model mends and adds."

build/experiment/%.recog:
	@mkdir -p $(@D)
	$(BIN)/recog train $(CORPORA)/words/train-1200.tsv -c $* -o $@

tables: $(READY)
	$(NEED) words
	$(BIN)/python -m scripts.benchmarks.tables $(CORPORA)

.venv/bench-installed: $(READY)
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@

bench: .venv/bench-installed
	$(NEED) words $(STRANGERS) orders sounds home talk
	$(BIN)/python -m scripts.benchmarks.speed $(CORPORA) $(if $(MODEL),-m $(MODEL))
	$(BIN)/python -m scripts.benchmarks.house $(CORPORA)
	$(if $(AGAINST),$(BIN)/python -m scripts.benchmarks.against $(CORPORA) $(AGAINST))

# With `-j2`, the first two share the cores. The times are taken after them, on an idle machine.
benchmarks: accuracy side-by-side
	$(MAKE) --no-print-directory bench

measured-sets: .venv/bench-installed
	$(NEED) $(MEASURED)

side-by-side: measured-sets
	$(BIN)/python -m scripts.benchmarks.side_by_side $(CORPORA)

accuracy: measured-sets
	$(BIN)/recog eval --plain --lm unigram --format tsv -m bundled -m large $(foreach set,$(STRANGERS),$(set)=$(CORPORA)/$(set)/dev.tsv)
	$(BIN)/recog eval --plain --lm unigram --format tsv -m large --rescore $(PARAKEET) $(foreach set,$(STRANGERS),$(set)=$(CORPORA)/$(set)/dev.tsv)
	$(BIN)/recog eval --lm unigram --format tsv $(foreach set,$(STRANGERS),$(set)=$(CORPORA)/$(set)/dev.tsv)
	$(BIN)/python -m scripts.benchmarks.lists $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.listening $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.commands $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.commands $(CORPORA) -m large --rescore $(PARAKEET)
	$(BIN)/python -m scripts.benchmarks.orders $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.orders $(CORPORA) -m large --rescore $(PARAKEET)
	$(BIN)/python -m scripts.benchmarks.dictation $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.own_words $(CORPORA)
	$(BIN)/python -m scripts.benchmarks.entries --corpora $(CORPORA)
	$(BIN)/python -m scripts.lexicon.guesser --test-only
	$(BIN)/python -m scripts.benchmarks.large $(CORPORA)

model: $(READY)
	$(BIN)/pip install --quiet --editable '.[model]'
	$(BIN)/python -m scripts.recipe $(FROM_CLONES) $(if $(INSTALL),--install) $(STAGES)

detector:
	$(MAKE) --no-print-directory model STAGES="sources synthesis first large detector"
