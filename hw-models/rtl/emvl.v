// E-MVL: each update sums exactly n of a spin's N votes, and takes the sign.
//
// The votes are chosen by a ring of N bits with n ones, turned by a fresh uniform rotation. Each
// sweep writes the next one's ring: the bit at `place` is set if the spin visited there is below n,
// so the ring is as uniform as the order. A first pass, which sums nothing, tosses the spins and
// writes the first ring. A ring is stored twice over, so that any rotation is one straight read.
//
// A signal that ends in _k is k clocks behind `launch` for the first chunk.
module emvl #(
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
    output reg                    is_busy,
    // The schedule, whose value is n.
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
  localparam TREE = (LANE + 1) / 2;
  localparam PART = WIDTH + 1 + LANE;
  // Holds 16,384 ten-bit votes and a field.
  localparam SUM = 26;

  wire unused = &{value, field};
  wire [BITS-1:0] last_chunk = last_spin >> LANE;

  // Control.
  wire is_planned, planned_coin, decides;
  wire [BITS-1:0] planned_place, planned_spin, planned_rotation;
  reg is_first_pass, is_last_pass, is_summing, is_ending;
  wire launch = is_busy && is_planned && !is_ending && (!is_summing || decides);

  emvl_planner #(
      .MAX_SPINS(MAX_SPINS),
      .BITS     (BITS)
  ) planner (
      .clock    (clock),
      .start    (start),
      .seed     (seed),
      .last_spin(last_spin),
      .take     (launch),
      .is_ready (is_planned),
      .place    (planned_place),
      .spin     (planned_spin),
      .rotation (planned_rotation),
      .coin     (planned_coin)
  );

  reg [BITS-1:0] place;
  reg [LANE-1:0] shift;
  reg coin, ends_pass, launched_1, launched_2, bank;
  assign next_sweep = launched_2 && ends_pass;

  always @(posedge clock) begin
    {launched_2, launched_1} <= {launched_1, launch};
    if (launched_1) place <= place + last_spin + 1;
    if (decides) is_summing <= 0;
    if (decides && is_ending) is_busy <= 0;
    if (launch) begin
      {place, spin, coin} <= {planned_place, planned_spin, planned_coin};
      shift <= planned_rotation[LANE-1:0];
      ends_pass <= planned_place == 0;
      is_ending <= planned_place == 0 && is_last_pass;
      is_summing <= !is_first_pass;
    end
    if (next_sweep) {is_first_pass, is_last_pass, bank} <= {1'b0, is_last_sweep, !bank};
    if (stop) begin
      {is_busy, is_first_pass} <= {start, 1'b1};
      {is_last_pass, is_summing, is_ending, launched_1, launched_2, bank} <= 0;
    end
  end

  // Which votes are drawn.
  wire [BITS-1:0] chunk_2;
  wire valid_2, valid_3, is_last_3;
  row_reader #(
      .MAX_SPINS(MAX_SPINS),
      .BITS     (BITS)
  ) reader (
      .clock     (clock),
      .stop      (stop),
      .start     (launch && !is_first_pass),
      .row       (planned_spin),
      .last_chunk(last_chunk),
      .address_1 (address_1),
      .chunk_2   (chunk_2),
      .valid_2   (valid_2),
      .valid_3   (valid_3),
      .is_last_3 (is_last_3)
  );

  reg [BITS:0] next_ring_word;
  wire [BITS:0] ring_word = launch ? {!bank, planned_rotation} >> LANE : next_ring_word;
  wire [LANES-1:0] upper_2;
  reg [LANES-1:0] lower_2, drawn_3;
  reg has_own_vote;
  bit_memory #(
      .LANES  (LANES),
      .DEPTH  ((2 << BITS) / LANES),
      .ADDRESS(BITS + 1)
  ) rings (
      .clock       (clock),
      .write       (launched_1 || launched_2),
      .position    ({bank, place}),
      .value       (spin < value[BITS-1:0]),
      .read_address(ring_word),
      .read_data   (upper_2)
  );

  localparam [LANES-1:0] ONE = 1;
  wire [2*LANES-1:0] both_2 = {upper_2, lower_2};
  wire [LANES-1:0] turned_2 = both_2[{1'b0, shift}+:LANES];
  wire has_spin_2 = valid_2 && chunk_2 == spin >> LANE;
  wire [LANES-1:0] own_2 = has_spin_2 ? ONE << spin[LANE-1:0] : 0;
  wire [LANES-1:0] beyond_2 = chunk_2 == last_chunk ? ~ONE << last_spin[LANE-1:0] : 0;

  always @(posedge clock) begin
    next_ring_word <= ring_word + 1;
    lower_2 <= upper_2;
    drawn_3 <= turned_2 & ~own_2 & ~beyond_2;
    if (has_spin_2) has_own_vote <= turned_2[spin[LANE-1:0]];
  end

  // Their sum.
  wire [LANES-1:0] spins_3;
  bit_memory #(
      .LANES  (LANES),
      .DEPTH  ((MAX_SPINS + LANES - 1) / LANES),
      .ADDRESS(BITS)
  ) spins (
      .clock       (clock),
      .write       (sets_spin),
      .position    (spin),
      .value       (is_up),
      .read_address(chunk_2),
      .read_data   (spins_3)
  );

  reg [LANES*(WIDTH+1)-1:0] votes_4;
  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : lanes
      wire [WIDTH:0] product;
      vote #(WIDTH) neighbour (
          .coupling(couplings_3[lane*WIDTH+:WIDTH]),
          .is_up   (spins_3[lane]),
          .product (product)
      );
      always @(posedge clock) votes_4[lane*(WIDTH+1)+:WIDTH+1] <= drawn_3[lane] ? product : 0;
    end
  endgenerate

  wire [PART-1:0] part;
  adder_tree #(
      .LANES(LANES),
      .WIDTH(WIDTH + 1)
  ) tree (
      .clock(clock),
      .terms(votes_4),
      .sum  (part)
  );

  reg [TREE:0] has_part;
  reg [TREE+1:0] has_last;
  reg [SUM-1:0] neighbours, own;
  assign field_address = spin;
  assign decides = has_last[TREE+1];

  always @(posedge clock) begin
    has_part <= stop ? 0 : {has_part[TREE-1:0], valid_3};
    has_last <= stop ? 0 : {has_last[TREE:0], is_last_3};
    if (launch) neighbours <= 0;
    else if (has_part[TREE]) neighbours <= neighbours + {{(SUM - PART) {part[PART-1]}}, part};
    // Less one on tails, so that the sign bit also settles a tie.
    own <= (has_own_vote ? field[SUM-1:0] : 0) + {SUM{!coin}};
  end

  wire [SUM-1:0] total = neighbours + own;
  assign sets_spin = decides || (launched_1 && is_first_pass);
  assign is_up = is_first_pass ? coin : !total[SUM-1];
endmodule
