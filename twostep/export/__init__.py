"""The controller in the forms that other tools and people take."""
