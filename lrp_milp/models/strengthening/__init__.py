"""Named blocks of rows that go on top of a printed model. They cut off no plan, and raise its LP bound."""
