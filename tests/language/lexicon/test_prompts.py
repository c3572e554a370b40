from helpers import LEXICON, PHONES

from recognizer.language.lexicon.prompts import choose_prompts
from recognizer.language.phones import unstressed


def test_prompts_cover_every_phone_at_least_twice():
    prompts = choose_prompts(100)
    phones = [phone for word in prompts for phone in unstressed(LEXICON[word][0])]
    assert len(set(prompts)) == 100
    assert min(map(phones.count, PHONES)) >= 2
