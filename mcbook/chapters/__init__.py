"""Each chapter's explorers and exercises, with any model that only it uses."""
