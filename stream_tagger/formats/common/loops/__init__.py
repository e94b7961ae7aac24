"""The compiled loops over tokens that several formats share."""
