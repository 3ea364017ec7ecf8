import pytest

import dep2tag
from tests.convert.samples import invented_pairs, write_pairs


@pytest.fixture(scope="package")
def invented(tmp_path_factory):
    """A folder with train.conll, train.mrg, dev.conll, dev.mrg and the rules of the first two."""
    folder = tmp_path_factory.mktemp("invented")
    write_pairs(folder, "dev", invented_pairs(30, seed=2))
    dep2tag.extract_rules(*write_pairs(folder, "train", invented_pairs(60, seed=1))).save(folder / "rules")
    return folder
