"""The default parser: a network scores templates, links and spans, and a chart finds the derivation."""
