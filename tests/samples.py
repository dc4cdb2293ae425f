"""One small file of each research format."""

SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  2         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      1         1         10.5        5        50         7
    2      4         3         20          0        90         2
"""
CHALLENGE = """# a comment
NAME : tiny
CUSTOMERS : 2
DEPOTS : 2
VEHICLE_CAPACITY : 10
ROUTE_FIXED_COST : 2.50
DISTANCE_FORMAT : COORDS
DEPOT_SECTION
1 0 0 10.5 100 1
2 50 0 10 100 2
CUSTOMER_SECTION
3 1 1 6
4 1.5 2 6
EOF
"""
VRPLIB = """NAME : tiny
TYPE : CVRPTW
DIMENSION : 4
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 10.5 0
3 11 7
4 0 1
DEMAND_SECTION
1 0
2 5
3 4
4 9
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 60
4 30 90
DEPOT_SECTION
1
-1
EOF
"""
CORDEAU = """6 1 2 2
0 10
0 10
1 10.5 0 3 10 1 2 1 2 5 50
2 20 0 4 9 1 2 1 2 0 200
3 0 0 0 0 0 0 0 300
4 100 0 0 0 0 0 0 400
"""
PRODHON = "2\n2\n\n0 0\n9 9\n\n1.5 2\n3 4\n\n10\n\n50\n60\n\n4\n5\n\n100\n200\n\n7\n\n1\n"
AKCA = "2 2 10 7 0\n0 0 0\n1 1.5 2 4\n2 3 4 5\n1 0 0 100 50 1\n2 9 9 200 60 1\n"
DUHAMEL = """Name = tiny
Nodes = 2
Arcs = 2
Node-Task = 1
Nbdepot = 1
// the roads
Node = 1 , X = 0 , Y = 0 , SUCC = 2 *
Node = 2 , X = 3 , Y = 4 , SUCC = 1 *
Arc = 1 , From = 1 , To = 2 , Longueur = 5 , Duree = 6
Arc = 2 , From = 2 , To = 1 , Longueur = 7 , Duree = 8
Noeud = 1 , Rank = 2 , Qty = 3 , Duree = 1
Hubs = 1 , Rank = 1 , Capacity = 50 , Cost = 100
Truck Capacity = 10 , Range = 999999 , Cost = 2
"""
SAMPLES = {
    "Solomon": SOLOMON,
    "challenge": CHALLENGE,
    "VRPLIB": VRPLIB,
    "Cordeau": CORDEAU,
    "Prodhon": PRODHON,
    "Akca": AKCA,
    "Duhamel": DUHAMEL,
}
