from recognizer.training.disk_list import DiskList


def test_a_shelf_is_a_list_that_leaves_no_file(tmp_path):
    shelf = DiskList(({"number": number} for number in range(10)), tmp_path)
    assert [each["number"] for each in shelf[1::3].select([2, 0])] == [7, 1]
    assert (shelf[-1], list(tmp_path.iterdir())) == ({"number": 9}, [])
