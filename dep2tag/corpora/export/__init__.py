"""Writers of other tools' formats. `dep2tag.ostag.export` chooses among them."""
