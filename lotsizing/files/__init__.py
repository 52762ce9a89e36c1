"""Read forecasts and sales histories, and store plans. They need the ``files`` extra."""
