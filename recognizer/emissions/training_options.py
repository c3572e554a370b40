"""The settings of `training/network/`. They are declared here because a stored model's config holds them."""

from typing import Annotated

import msgspec

from recognizer.options import Amount, Fraction, Options

Rate = Annotated[float, msgspec.Meta(ge=0, le=0.9)]
Decibels = Annotated[float, msgspec.Meta(ge=0, le=60)]


class Degradation(Options, frozen=True):
    """What is done to the waveform itself. The other shares are shares of the utterances that are degraded at all."""

    share: Fraction = 0.0  # of all the utterances
    noise_folder: str = ""  # recordings with no speech; relative to the current folder
    room_folder: str = ""  # impulse responses
    noise: Fraction = 0.45  # a recording from `noise_folder`, if there is one
    room: Fraction = 0.35  # a response from `room_folder`, if there is one
    talk: Fraction = 0.08  # other speech, in the background
    strays: Fraction = 0.2  # a breath, click or beep beside a word
    telephone: Fraction = 0.35  # 8 kHz, through GSM or µ-law
    microphone: Fraction = 0.0  # the resonances and the weak bass of a small one
    suppression: Fraction = 0.0  # of noise, as browsers and phones do it
    # Whispered, loud, slow, a child's, clipped, stuttered, begun early, or after another sound.
    hardships: Fraction = 0.0
    least_snr_db: Decibels = 5.0  # of a recorded noise, below the speech
    run_noise: Fraction = 0.7  # in place of `noise`, for a run of words
    run_least_snr_db: Decibels = 0.0  # and in place of `least_snr_db`


class Augmentation(Options, frozen=True):
    """How each training utterance is altered anew in each epoch."""

    splices: Annotated[float, msgspec.Meta(ge=0, le=10)] = 2.0  # joins to other utterances, on average
    stretch: Rate = 0.2  # the largest change of log duration
    phone_stretch: Rate = 0.0  # the spread of the change to each phone's own log duration
    consonant_db: Decibels = 0.0  # the spread of the level of each stop and fricative
    clearest: Annotated[float, msgspec.Meta(gt=0, le=1)] = 1.0  # the share of a sentence's pieces kept, slow ones first
    # The share of sentences that are heard whole or in runs of three to ten words, often hurried and always degraded.
    # The others are cut into pieces of a word or two.
    runs: Fraction = 0.0
    hesitations: Fraction = 0.25  # the share of runs in which the speaker draws a word out and pauses
    lulls: Fraction = 0.0  # the share of the runs' ends that get up to 1.5 s in which only the background is heard
    warp: Rate = 0.02  # the largest change of log frequency
    channel_db: Decibels = 2.0  # the spread of a random frequency response
    level_db: Decibels = 3.0  # the spread of a random gain
    least_snr_db: Decibels = 25.0  # of added noise, below the loudest frame
    releases: Fraction = 0.0  # the share that get another length and level for the burst of a final stop
    # The share whose ends are made like those of a word said alone: the last phone is drawn out and dies away, a noise
    # hides the cut, and a last stop may be held, faint or unreleased.
    edges: Fraction = 0.0
    noise: Fraction = 0.2  # the share that get coloured noise
    studio: Fraction = 0.0  # the share that get noise reduction and compression
    room: Fraction = 0.0  # the share that get an echo
    no_speech: Fraction = 0.02  # the share that get noise and knocks in place of the word
    waveform: Degradation = Degradation()  # see `emissions.augmentation.waveform`

    @property
    def perturbs_phones(self) -> bool:
        return bool(self.phone_stretch or self.consonant_db or self.releases)


class SequenceOptions(Options, frozen=True):
    """A further loss that compares whole strings of states."""

    # Against the frames' cross-entropy. It is used from the first realignment on, or throughout if there is none.
    weight: Amount = 30.0
    scale: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.05  # of frame scores, against the bigram of the states
    boost: Fraction = 0.05  # a competing path's head start for each frame in a wrong phone
