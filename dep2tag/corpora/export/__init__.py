"""Writers of other tools' formats. `dep2tag.api.export` chooses among them."""
