"""Reading the XML grammars of XMG and TuLiPA."""
