"""What a refresh starts from: the config, the user's files and the starter figures."""
