import pytest


def test_common_voice(corpus):
    table = 'client_id\tpath\tsentence_id\tsentence\taccents\nx\ta.mp3\t1\t"No, he said\tso-called "posh"\n'
    table += 'y\tb.mp3\t2\t"Go\tUS"\n'
    files = {"en/validated.tsv": table, "en/train.tsv": table, "en/clips/a.mp3": "", "en/clips/b.mp3": ""}
    expected = [("en/clips/a.mp3", '"No, he said', None), ("en/clips/b.mp3", '"Go', None)]
    assert corpus(files) == corpus({}, "en") == corpus({}, "en/train.tsv") == expected


def test_common_voices_folder_leaves_out_its_held_out_clips(corpus):
    tables = {"validated": "abc", "dev": "b", "test": "c"}
    files = {
        f"{name}.tsv": "path\tsentence\n" + "".join(f"{clip}.mp3\tno\n" for clip in clips)
        for name, clips in tables.items()
    }
    assert corpus(files | {f"clips/{clip}.mp3": "" for clip in "abc"}) == [("clips/a.mp3", "no", None)]
    assert len(corpus({}, "validated.tsv")) == 3


def test_speech_commands_folder_leaves_out_its_held_out_clips(corpus):
    files = {f"{word}/{who}_nohash_0.flac": "" for word in ("no", "up") for who in "ab"}
    files |= {"testing_list.txt": "no/a_nohash_0.wav\n", "validation_list.txt": "up\\b_nohash_0.flac\n"}
    assert corpus(files) == [("no/b_nohash_0.flac", "no", None), ("up/a_nohash_0.flac", "up", None)]


def test_a_table_of_all_splits_gives_the_training_split(corpus):
    table = "SET,LINK,WORD,VALID\nTRAIN,no/a.opus,no,True\nDEV,no/b.opus,no,True\nTEST,no/c.opus,no,True\n"
    assert corpus({"en_splits.csv": table, "clips/no/a.opus": ""}) == [("clips/no/a.opus", "no", None)]


@pytest.mark.parametrize(
    ("table", "clip"),
    [
        ("en/train.csv", "en/clips/hotel_common_voice_en_1.opus"),
        ("splits/en/train.csv", "wav/en/train/audio/hotel_common_voice_en_1.wav"),
    ],
)
def test_multilingual_spoken_words_as_on_hugging_face(corpus, table, clip):
    assert corpus({clip: ""}) == [(clip, "hotel", None)]
    rows = "LINK,WORD,VALID\nhotel/common_voice_en_1.opus,hotel,True\n"
    assert corpus({table: rows}, table) == corpus({}) == [(clip, "hotel", None)]
