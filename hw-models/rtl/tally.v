// The spins of an engine's two trials, and the adders that decide them.
//
// A visited spin ends up if `base + Σ J s` over the drawn votes is above a bound. The decision is
// written into the row of spins when its chunk next passes.
module tally #(
    parameter WIDTH = 10,
    parameter LANES = 2,
    parameter WORDS = 2,
    parameter BITS  = 5,
    parameter PAIR  = 44,
    parameter SUM   = 27
) (
    input  wire                    clock,
    // Addresses are {chunk, slot}.
    input  wire [          BITS:0] address_3,
    input  wire [          BITS:0] address_4,
    input  wire                    reads_4,
    // The lane of the spin that was visited before, if it is in this chunk.
    input  wire [       LANES-1:0] previous_4,
    input  wire [LANES/2*PAIR-1:0] row_4,
    input  wire [       LANES-1:0] drawn_4,
    // These must hold in the clock before `starts_sum`.
    input  wire [         SUM-1:0] base,
    input  wire [         SUM-1:0] bound,
    input  wire                    starts_sum,
    input  wire                    decides,
    input  wire                    deciding_slot,
    output wire                    is_up
);
  localparam TERM = WIDTH == 1 ? 1 : WIDTH + 1;
  localparam PART = TERM + $clog2(LANES) - 1;

  reg [1:0] decided;
  wire [LANES-1:0] stored_4;
  wire [LANES-1:0] spins_4 = decided[address_4[0]] ? stored_4 | previous_4 : stored_4 & ~previous_4;
  memory #(
      .WIDTH  (LANES),
      .DEPTH  (WORDS),
      .ADDRESS(BITS + 1)
  ) spins (
      .clock        (clock),
      .write        (reads_4),
      .write_address(address_4),
      .write_data   (spins_4),
      .read_address (address_3),
      .read_data    (stored_4)
  );

  wire [PART-1:0] part;
  wire carry;
  votes #(WIDTH, LANES, PAIR, TERM) chunk (
      .clock  (clock),
      .row_4  (row_4),
      .spins_4(spins_4),
      .drawn_4(drawn_4),
      .part   (part),
      .carry  (carry)
  );

  // A one-bit vote of +1 is two above one of -1.
  wire [SUM-1:0] widened = {{(SUM - PART) {part[PART-1]}}, part};
  wire [SUM-1:0] addend = WIDTH == 1 ? {widened[SUM-2:0], carry} : widened;
  reg [SUM-1:0] start, sum;
  assign is_up = !sum[SUM-1];

  always @(posedge clock) begin
    start <= base + ~bound;
    sum <= (starts_sum ? start : sum) + addend + {{(SUM - 1) {1'b0}}, carry};
    if (decides) decided[deciding_slot] <= is_up;
  end
endmodule
