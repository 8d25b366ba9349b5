"""The edits that go with the map: its items, outlines and hand-made layouts. The rest are in `wfdesigner.edits`."""
