// Metropolis annealing in index order, with the neighbours' part of every local field kept.
//
// A scan tries one spin in each clock. Only a flip stops it, to add that spin's row to the sums.
// The sums are first built in the same way, from the row of each tossed spin.
module sa #(
    parameter MAX_SPINS = 2,
    parameter WIDTH     = 10,
    parameter LANES     = 2,
    parameter BITS      = 3
) (
    input  wire                   clock,
    input  wire                   stop,
    input  wire                   start,
    input  wire [          127:0] seed,
    input  wire [       BITS-1:0] last_spin,
    output wire                   is_busy,
    // The schedule, whose value is the scale of the limits.
    output wire                   next_sweep,
    input  wire                   is_last_sweep,
    input  wire [           31:0] value,
    // The problem.
    output wire [       BITS-1:0] field_address,
    input  wire [           31:0] field,
    output wire [           31:0] address_1,
    input  wire [LANES*WIDTH-1:0] couplings_3,
    // Each spin as it is set.
    output wire                   sets_spin,
    output reg  [       BITS-1:0] spin,
    output wire                   is_up
);
  localparam LANE = $clog2(LANES);
  localparam SUM = WIDTH + BITS;
  localparam COST = 27;
  // One bit cannot hold 0, so there each spin is its own neighbour with J = +1.
  localparam [COST-1:0] OWN_TERM = WIDTH == 1 ? 1 : 0;
  localparam [2:0] IDLE = 0, PRIME = 1, TOSS = 2, ADD_ROW = 3, SCAN = 4;

  reg [2:0] state, scanning, refilling;
  reg is_building, adds_up;
  wire unused = &field;

  wire [31:0] word;
  wire [24:0] limit;
  wire tries = scanning[2];
  wire take = tries || refilling[2] || state == TOSS;
  random source (
      .clock(clock),
      .start(start),
      .seed (seed),
      .take (take),
      .word (word)
  );
  sa_limits limits (
      .clock(clock),
      .take (take),
      .word (word),
      .scale(value),
      .limit(limit)
  );

  // Adding a row.
  wire [BITS-1:0] chunk_2;
  reg  [BITS-1:0] chunk_3;
  wire valid_2, valid_3, is_last_3;
  row_reader #(
      .MAX_SPINS(MAX_SPINS),
      .BITS     (BITS)
  ) reader (
      .clock     (clock),
      .stop      (stop),
      .start     (sets_spin),
      .row       (spin),
      .last_chunk(last_spin >> LANE),
      .address_1 (address_1),
      .chunk_2   (chunk_2),
      .valid_2   (valid_2),
      .valid_3   (valid_3),
      .is_last_3 (is_last_3)
  );

  reg [BITS-1:0] ahead;
  reg is_first_row;
  wire [LANES*SUM-1:0] old_sums, new_sums;
  memory #(
      .WIDTH  (LANES * SUM),
      .DEPTH  ((MAX_SPINS + LANES - 1) / LANES),
      .ADDRESS(BITS)
  ) sums (
      .clock        (clock),
      .write        (valid_3),
      .write_address(chunk_3),
      .write_data   (new_sums),
      .read_address (valid_2 ? chunk_2 : ahead >> LANE),
      .read_data    (old_sums)
  );

  wire [SUM-1:0] lane_sums[0:LANES-1];
  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : lanes
      wire [WIDTH:0] product;
      vote #(WIDTH) neighbour (
          .coupling(couplings_3[lane*WIDTH+:WIDTH]),
          .is_up   (adds_up),
          .product (product)
      );
      wire [SUM-1:0] once = {{(BITS - 1) {product[WIDTH]}}, product};
      assign lane_sums[lane] = old_sums[lane*SUM+:SUM];
      assign new_sums[lane*SUM+:SUM] = (is_first_row ? 0 : lane_sums[lane])
          + (is_building ? once : once << 1);
    end
  endgenerate

  // The scan. A signal that ends in _k is k clocks behind `ahead`.
  wire was_up_1;
  memory #(
      .WIDTH  (1),
      .DEPTH  (MAX_SPINS),
      .ADDRESS(BITS)
  ) spins (
      .clock        (clock),
      .write        (sets_spin),
      .write_address(spin),
      .write_data   (is_up),
      .read_address (ahead),
      .read_data    (was_up_1)
  );
  assign field_address = ahead;

  reg [LANE-1:0] lane_1;
  reg [SUM-1:0] sum_2;
  reg [COST-1:0] field_2, half_cost_3;
  reg was_up_2, was_up_3;
  wire [COST-1:0] local_field_2 = {{(COST - SUM) {sum_2[SUM-1]}}, sum_2} + field_2;

  always @(posedge clock) begin
    chunk_3 <= chunk_2;
    lane_1 <= ahead[LANE-1:0];
    {sum_2, field_2} <= {lane_sums[lane_1], field[COST-1:0]};
    {was_up_3, was_up_2} <= {was_up_2, was_up_1};
    half_cost_3 <= (was_up_2 ? local_field_2 : -local_field_2) - OWN_TERM;
  end

  // Control.
  wire flips = tries && $signed(half_cost_3) <= $signed({2'b0, limit});
  wire moves_on = is_last_3 || (tries && !flips);
  wire ends_pass = moves_on && spin == last_spin;
  assign sets_spin = flips || state == TOSS;
  assign is_up = is_building ? word[31] : !was_up_3;
  assign next_sweep = ends_pass && !is_building;
  assign is_busy = state != IDLE;

  always @(posedge clock) begin
    ahead <= ahead + 1;
    scanning <= {scanning[1:0], state == SCAN};
    refilling <= refilling << 1;
    if (state == PRIME) state <= TOSS;
    if (sets_spin) {state, adds_up, scanning} <= {ADD_ROW, is_up, 3'b0};
    if (moves_on) spin <= spin + 1;
    if (is_last_3) begin
      {state, is_first_row} <= {is_building ? TOSS : SCAN, 1'b0};
      ahead <= spin + 1;
    end
    if (ends_pass) begin
      state <= next_sweep && is_last_sweep ? IDLE : SCAN;
      {spin, ahead, scanning, is_building} <= 0;
      // The limits in hand are of the old temperature. New ones come while the scan fills.
      refilling <= 3'b111;
    end
    if (stop) begin
      state <= start ? PRIME : IDLE;
      {spin, scanning, refilling} <= 0;
      {is_building, is_first_row} <= 2'b11;
    end
  end
endmodule
