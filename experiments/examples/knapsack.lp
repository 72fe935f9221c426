\ Thirty items with random weights, and values that follow them loosely.
Maximize
 value: 34 x1 + 27 x2 + 34 x3 + 25 x4 + 12 x5 + 57 x6 + 20 x7 + 45 x8 + 13 x9 + 40 x10
  + 36 x11 + 25 x12 + 30 x13 + 38 x14 + 42 x15 + 12 x16 + 37 x17 + 12 x18 + 58 x19 + 33 x20
  + 27 x21 + 18 x22 + 34 x23 + 25 x24 + 43 x25 + 18 x26 + 33 x27 + 25 x28 + 54 x29 + 24 x30
Subject To
 load: 25 x1 + 14 x2 + 30 x3 + 8 x4 + 9 x5 + 39 x6 + 11 x7 + 28 x8 + 8 x9 + 37 x10
  + 18 x11 + 7 x12 + 10 x13 + 32 x14 + 31 x15 + 9 x16 + 20 x17 + 10 x18 + 40 x19 + 32 x20
  + 8 x21 + 12 x22 + 19 x23 + 8 x24 + 30 x25 + 8 x26 + 19 x27 + 7 x28 + 40 x29 + 13 x30 <= 291
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24 x25 x26 x27 x28 x29 x30
End
