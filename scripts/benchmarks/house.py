"""Measure Home Assistant's own sentences in a house of 50 devices and 10 areas: loading, speed and understanding.

python -m scripts.benchmarks.house CORPORA [--rescore NAME]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import resource
import tempfile
import time
from pathlib import Path

import click
import hassil
from home_assistant_intents import get_intents

from recognizer import Recognizer
from recognizer.audio import RATE, read_audio
from recognizer.corpus import read_corpora
from recognizer.language.grammars.house import Device, House

_DEVICES = {
    "light": "Bed Light, Standing Light, Porch Light, Desk Lamp, Floor Lamp, Table Lamp, Reading Light, Night Light, "
    "Closet Light, Stair Light, Patio Light, Mirror Light, Bedside Lamp, Wall Light",
    "switch": "Heater, Kettle, Humidifier, Air Purifier, Dishwasher, Coffee Maker, Sprinkler, Pool Pump",
    "fan": "Ceiling Fan, Desk Fan, Tower Fan",
    "lock": "Front Door, Back Door, Side Door",
    "cover": "Garage Door, Sliding Door, Front Gate, Skylight",
    "media_player": "TV, Radio, Speaker, Projector",
    "sensor": "Outdoor Humidity, Indoor Humidity, Air Quality, Power Use",
    "climate": "Ecobee",
    "scene": "Mood Lighting, Movie Night",
    "script": "Party Time, Good Morning, Bedtime",
    "weather": "New York, Boston",
    "vacuum": "Rover",
    "todo": "Chores",
}
HOUSE = House(
    language="en",
    devices=tuple(Device(name, domain) for domain, names in _DEVICES.items() for name in names.split(", ")),
    areas=("Office", "Kitchen", "Bedroom", "Bathroom", "Hall", "Garage", "Garden", "Attic", "Basement", "Living Room"),
    floors=("Upstairs", "Ground Floor"),
)


class HomeAssistant:
    """Reads a text as that program does, with the microphone in the hall."""

    def __init__(self, house: House) -> None:
        self.intents = hassil.Intents.from_dict(get_intents(house.language) or {})
        self.lists: dict[str, hassil.SlotList] = {}
        for name, about in house.lists().items():
            values = [(value["plain"], value["plain"], value.get("context", {})) for value in about["values"]]
            self.lists[name] = hassil.TextSlotList.from_tuples(values, allow_template=False)

    def meaning(self, text: str) -> tuple[str, dict] | None:
        context = {"area": "Hall"}
        result = hassil.recognize_best(text, self.intents, self.lists, intent_context=context, best_slot_name="name")
        return (result.intent.name, {name: slot.value for name, slot in result.entities.items()}) if result else None


def _timed_load(house: House, rescore: str | None) -> tuple[Recognizer, float]:
    started = time.perf_counter()
    recognizer = Recognizer.load(house=house, rescore=rescore)
    recognizer.warm_up()
    return recognizer, time.perf_counter() - started


def _understand(recognizer: Recognizer, manifests: list[Path]) -> None:
    reader = HomeAssistant(HOUSE)
    right = wrong = 0
    seconds = spent = 0.0
    recordings = read_corpora(manifests)
    for recording in recordings:
        samples = read_audio(recording.audio)
        started = time.process_time()
        words = recognizer.decode(samples).words
        spent += time.process_time() - started
        seconds += len(samples) / RATE
        heard = [reader.meaning(word.word) for word in words if word.intent]
        is_right = heard == [reader.meaning(recording.text)]
        right += is_right
        wrong += bool(heard) and not is_right
    print(f"  {right} right and {wrong} wrong of {len(recordings)}, at {seconds / spent:.0f} times real time")


@click.command(help=__doc__)
@click.argument("corpora", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rescore", metavar="NAME", help="A CTC model to add.")
def main(corpora: Path, rescore: str | None) -> None:
    logging.getLogger("recognizer").setLevel(logging.ERROR)
    Recognizer.load(vocabulary=["thirty two"]).decode(corpora / "home/audio/c25fbabc.flac")  # loads the kernels
    with tempfile.TemporaryDirectory() as cache:
        os.environ["RECOG_CACHE"] = cache
        for language in ("en",) if rescore else ("en", "de", "fr"):
            house = HOUSE._replace(language=language)
            _, first = _timed_load(house, rescore)
            recognizer, again = _timed_load(house, rescore)
            print(f"{language}: ready in {first:.1f} s, and then in {again:.1f} s")
            if language == "en":
                _understand(recognizer, [corpora / "home/dev.tsv"])
                _understand(recognizer, [corpora / "home/dev-other.tsv", corpora / "talk/dev.tsv"])
                print(f"  {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB at most")


if __name__ == "__main__":
    main()
