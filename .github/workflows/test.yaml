name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The whole suite. Tests that need the corpora skip.
  linux:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends ffmpeg sctk flite espeak-ng libportaudio2
      - run: make lint
      - run: make test

  # Install as a user does, run the commands, and then the tests that need no POSIX shell, signals or ALSA.
  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    env:
      PYTHONUTF8: "1"
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install '.[home,large,listen,plot]' hypothesis pytest pytest-xdist
      - run: recog decode examples/audio/tomorrow.flac | grep tomorrow
      - run: recog decode -m large examples/audio/tomorrow.flac | grep tomorrow
      - run: recog train examples/train.tsv -c mixture -o mine.recog
      - run: recog eval -m mine.recog --vocab examples/vocab.txt examples/test.tsv
      - run: >-
          python -m pytest --numprocesses auto --dist loadfile tests/emissions tests/endpointing tests/frontend tests/hmm
          tests/nn tests/recognition tests/search tests/units tests/audio/test_microphone.py
