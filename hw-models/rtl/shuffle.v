// The order of E-MVL's visits, which all trials share so that they read one row at a time.
//
// It is shuffled as it is used (Fisher and Yates): during each visit, the next place's spin is
// swapped in from a uniform place at or after it. The tossing pass fills it in index order.
module shuffle #(
    parameter MAX_SPINS = 2,
    parameter BITS      = 5,
    parameter SPIN      = 11
) (
    input  wire            clock,
    input  wire [BITS-1:0] last_spin,
    input  wire            starts_visit,
    input  wire            is_tossing,
    input  wire [BITS-1:0] place,
    input  wire [SPIN-1:0] spin,
    output wire            takes_word,
    input  wire [    31:0] word,
    output reg  [SPIN-1:0] next_spin
);
  wire is_last_place = place == last_spin;
  assign takes_word = starts_visit && (!is_tossing || is_last_place);

  // Bit k is set k + 1 clocks after the word was taken.
  reg [5:0] after;
  reg [BITS-1:0] target, choices, pick;
  reg [BITS+23:0] product;
  reg [SPIN-1:0] displaced;
  wire [SPIN-1:0] stored;
  wire unused = &{word, product};

  always @(posedge clock) begin
    after <= {after[4:0], takes_word};
    target <= is_last_place ? 0 : place + 1;
    choices <= last_spin - target + 1;
    product <= word[31:8] * choices;
    pick <= target + product[24+:BITS];
    if (after[3]) displaced <= stored;
    if (after[4]) next_spin <= stored;
  end

  wire fills = starts_visit && is_tossing;
  memory #(
      .WIDTH  (SPIN),
      .DEPTH  (MAX_SPINS),
      .ADDRESS(BITS)
  ) order (
      .clock        (clock),
      .write        (fills || after[4] || after[5]),
      .write_address(after[4] ? pick : after[5] ? target : place),
      .write_data   (after[4] ? displaced : after[5] ? next_spin : spin),
      .read_address (after[3] ? pick : target),
      .read_data    (stored)
  );
endmodule
