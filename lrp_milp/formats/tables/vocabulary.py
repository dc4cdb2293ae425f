"""The words that planners use for tables and columns. Spaces, case and punctuation in a title do not matter."""

CORNERS = ("min", "", "high", "max")
FUZZY = ("delivery", "pickup", "loads", "service_time", "time_per_distance")
PERIODIC = ("delivery", "pickup", "loads", "shortage_cost", "max_duration", "availability")
WINDOWS = ("window", "window_open", "window_close")
TIMES = (*WINDOWS, "service_time", "max_duration")
AMOUNTS = ("delivery", "pickup", "capacity", "overload_tolerance")
COSTS = ("opening_cost", "fixed_cost", "distance_cost", "shortage_cost", "unit_cost", "cost")
WORDED = ("departure", "returns", "depots", "vehicles")  # rules whose cells hold words or ids
# The table's field for a further load, and how its titles start.
FURTHER = {"customers": ("loads", "load_"), "vehicles": ("load_limits", "limit_")}
TABLES = ("depots", "customers", "vehicles")

# Things that a table lists. Each, alone or in the plural, names a sheet; alone it names the column of ids.
THINGS = {
    "customers": "customer client store shop outlet branch consignee stop drop",
    "depots": "depot site warehouse hub dc facility yard plant candidate distributioncentre distributioncenter",
    "vehicles": "vehicle truck van lorry",
}
SHEETS = {
    "customers": "orders deliveries demand demands branches deliverypoints",
    "depots": "facilities",
    "vehicles": "fleet lorries vehicletypes",
    "distances": "distancematrix roaddistances mileage mileages",
    "times": "traveltime traveltimes timematrix traveltimematrix drivetimes drivingtimes durations",
    "settings": "parameters assumptions options config",
}
SHEET_FILLERS = "list data table sheet master candidate potential possible our all in the export"

_PLACE = {
    "x": "x_coord x_coordinate easting eastings",
    "y": "y_coord y_coordinate northing northings",
    "latitude": "lat",
    "longitude": "lon lng long",
    "window": "time_window opening_hours opening_times delivery_window delivery_hours delivery_slot time_slot",
    "window_open": "window_start window_from window_min window_opens tw_start tw_open tw_early time_window_start "
    "time_window_from open opens open_from opens_at opening opening_time earliest earliest_arrival earliest_delivery "
    "ready_time deliver_from deliver_after opening_hours_from",
    "window_close": "window_end window_to window_max window_closes tw_end tw_close tw_late time_window_end "
    "time_window_to close closes open_to open_until closes_at closing closing_time latest latest_arrival "
    "latest_delivery due_time due_date deadline deliver_by deliver_before opening_hours_to",
}
# For each table and field, the other titles that it goes by.
SYNONYMS = {
    "customers": _PLACE
    | {
        "delivery": "demand demands deliveries quantity qty order_size order_quantity order_qty drop_size",
        "pickup": "pickups collection collections returns empties",
        "service_time": "service service_duration stop_time stop_duration unload unloading dwell handling_time",
        "shortage_cost": "shortage penalty penalty_cost",
    },
    "depots": _PLACE
    | {
        "opening_cost": "fixed_cost setup_cost open_cost cost rent rental lease rent_cost lease_cost",
        "capacity": "cap throughput",
        "max_routes": "max_vehicles max_trucks max_vans",
    },
    "vehicles": {
        "capacity": "cap payload max_load load_capacity",
        "count": "number quantity qty available how_many no_of number_available fleet_size vehicles trucks vans",
        "fixed_cost": "day_rate standing_cost",
        "distance_cost": "cost_per_distance variable_cost",
        "max_duration": "shift shift_length shift_duration max_time duration_limit working_day",
        "availability": "",
        "overload_tolerance": "",
        "time_per_distance": "travel_time travel_time_per_distance pace",
        "times": "",
        "speed": "",
        "cost": "costs rate hire lease rent fuel fuel_cost running_cost",  # which cost, what follows "per" tells
    },
}
# Titles that give a field only if no plainer title does, and only if their cells fit it.
_LOOSE_WINDOW = {"window": "hours slot", "window_open": "from start", "window_close": "to until end"}
LOOSE = {
    "customers": _LOOSE_WINDOW | {"delivery": "load amount"},
    "depots": _LOOSE_WINDOW,
    "vehicles": {"capacity": "load size", "max_duration": "working driving driver duration"},
}
# The operating rules. Their titles are everyday words, so they say little of where a header is.
RULES = {
    "customers": {
        "vehicles": "vehicles vehicle vehicle_type vehicle_types allowed_vehicles",
        "depots": "depots depot allowed_depots assigned_depot",
    },
    "depots": {"unit_cost": "unit_cost handling_cost variable_cost"},
    "vehicles": {
        "departure": "departure",
        "returns": "returns return returns_to_depot return_to_depot",
        "depots": "depots depot site base based_at home home_depot start_depot",
        "max_distance": "max_distance range distance_limit max_route_length max_mileage limit_distance",
        "max_stops": "max_stops max_drops max_customers max_visits max_deliveries limit_stops",
    },
}
# Words that, in a title we do not know, suggest that its numbers belong to a field.
_MONEY = "cost costs rent lease price fee hire wage wages gbp eur usd"
SUGGESTIONS = {
    "customers": {
        "service_time": "service unload unloading dwell mins minutes duration",
        "pickup": "pickup pickups collect collection",
        "shortage_cost": "shortage penalty",
    },
    "depots": {"opening_cost": _MONEY, "capacity": "capacity throughput"},
    "vehicles": {
        "fixed_cost": _MONEY,
        "max_duration": "shift hours duration",
        "time_per_distance": "speed",
        "count": "count many available",
        "": "max maximum limit",
    },
}


def id_titles(table: str) -> list[str]:
    """From the best to the worst. A name comes before a number, since plans are read by people."""
    things, own = THINGS[table].split(), table[:-1]
    plain = [own, *(["client"] if table == "customers" else []), "code", "name", f"{own}name", "type", "kind"]
    names = [f"{thing}{end}" for end in ("id", "name", "", "type") for thing in things]
    numbers = [f"{thing}{end}" for end in ("no", "number", "code", "ref") for thing in (*things, "order", "fleet")]
    others = ["location", "locationname", "locationid", "label", "ref", "reference", "orderid", "model", "registration"]
    places = ["postcode", "postalcode", "zip", "zipcode", "address", "town", "city"] * (table != "vehicles")
    last = ["type", "kind"] * (table != "vehicles")
    titles = ["id", f"{own}id", *(["clientid"] if table == "customers" else []), *plain, *names, *numbers, *others]
    return list(dict.fromkeys([title for title in titles if not title.endswith(tuple(last))] + places + last))
