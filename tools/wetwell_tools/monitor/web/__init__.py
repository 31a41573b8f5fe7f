"""The monitor's page: a Flask application with no script."""
