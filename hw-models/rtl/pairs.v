// A chunk of the visited spin's row, prepared once for all the engines, two lanes at a time.
//
// Ten-bit couplings a and b become {a - b, a + b, b, a}, so an engine only selects and negates.
// One-bit couplings become {whether each is a neighbour's, a and b}. The tossing pass sees no couplings.
module pairs #(
    parameter WIDTH = 10,
    parameter LANES = 2,
    parameter BITS  = 5,
    parameter PAIR  = 44
) (
    input  wire                          clock,
    input  wire                          is_tossing,
    input  wire [              BITS-1:0] chunk,
    // The lane and chunk of the visited spin, and of spin N - 1.
    input  wire [BITS+$clog2(LANES)-1:0] visited,
    input  wire [BITS+$clog2(LANES)-1:0] highest,
    input  wire [       LANES*WIDTH-1:0] couplings_3,
    output reg  [      LANES/2*PAIR-1:0] row_4
);
  localparam LANE = $clog2(LANES);

  wire is_tossing_3;
  delay #(1, 3) tosses (clock, is_tossing, is_tossing_3);

  wire [LANES/2*PAIR-1:0] row_3;
  always @(posedge clock) row_4 <= is_tossing_3 ? 0 : row_3;

  genvar pair;
  generate
    if (WIDTH == 1) begin : signs
      wire [LANE:0] used = {1'b0, highest[BITS+:LANE]} + {{LANE{1'b0}}, chunk <= highest[BITS-1:0]};
      wire [LANE:0] used_3;
      wire [LANE-1:0] own_lane_3;
      wire has_own_3;
      delay #(2 * LANE + 2, 3) lanes (
          clock,
          {used, visited[BITS+:LANE], chunk == visited[BITS-1:0]},
          {used_3, own_lane_3, has_own_3}
      );
      wire [LANES-1:0] own_3 = {{(LANES - 1) {1'b0}}, has_own_3} << own_lane_3;
      wire [LANES-1:0] neighbours_3 = ~({LANES{1'b1}} << used_3) & ~own_3;
      for (pair = 0; pair < LANES / 2; pair = pair + 1) begin : each
        assign row_3[pair*PAIR+:PAIR] = {neighbours_3[2*pair+:2], couplings_3[2*pair+:2]};
      end
    end else begin : numbers
      wire unused = &{chunk, visited, highest};
      for (pair = 0; pair < LANES / 2; pair = pair + 1) begin : each
        wire [WIDTH-1:0] first, second;
        assign {second, first} = couplings_3[2*pair*WIDTH+:2*WIDTH];
        wire [WIDTH:0] a = {first[WIDTH-1], first};
        wire [WIDTH:0] b = {second[WIDTH-1], second};
        assign row_3[pair*PAIR+:PAIR] = {a - b, a + b, b, a};
      end
    end
  endgenerate
endmodule
