"""MQTT telemetry. The network is assumed broken: nothing here waits, it yields."""
