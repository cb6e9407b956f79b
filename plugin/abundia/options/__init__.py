"""The options of each stage. Nothing heavy is imported here, so that help answers at once."""
