"""The pronunciations that are one phone away from a word's."""

from recognizer.language.phones import VOWELS, Pronunciation, is_english, is_vowel, plain, unstressed


def one_phone_away(phones: Pronunciation, inventory: tuple[str, ...]) -> list[Pronunciation]:
    """Change, drop or add each phone. In English a vowel gives way only to a vowel, which takes over its stress."""
    vowels = [phone for phone in inventory if phone in VOWELS] if is_english(inventory) else []
    others = [phone for phone in inventory if phone not in vowels]
    found = []
    for place, phone in enumerate(phones):
        before = phones[:place]
        after = phones[place + 1 :]
        stress = phone.removeprefix(plain(phone))
        rivals = [vowel + stress for vowel in vowels] if vowels and is_vowel(phone) else others
        found += [(*before, rival, *after) for rival in rivals if rival != phone]
        if before or after:
            found.append(before + after)
    insertions = [*others, *(vowel + "0" for vowel in vowels)]
    for place in range(len(phones) + 1):
        beside = unstressed(phones[max(0, place - 1) : place + 1])  # a doubled phone is only a long one
        found += [(*phones[:place], added, *phones[place:]) for added in insertions if plain(added) not in beside]
    return list(dict.fromkeys(found))
