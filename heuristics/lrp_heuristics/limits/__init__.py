"""The limits along a route, one kind a file. The search and the route model's labels both judge routes by these.

A *segment* sums up consecutive stops in a few numbers, as in PyVRP. Each file says how its segment
starts, is extended by a stop, is merged with the rest of a route, and dominates another. The rest of a route is a
segment too, grown from the end in mirror image: deliveries trade places with pickups, and times change sign.

Any record with a segment's fields will do as one.
"""
