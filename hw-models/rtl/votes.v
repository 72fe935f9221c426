// The sum of J s over the drawn lanes of a chunk, as `part + carry`.
//
// With one-bit couplings it is the drawn votes of +1, less LANES / 2. `core.v` makes up for the rest.
module votes #(
    parameter WIDTH = 10,
    parameter LANES = 2,
    parameter PAIR  = 44,
    parameter TERM  = 11
) (
    input  wire                          clock,
    input  wire [      LANES/2*PAIR-1:0] row_4,
    input  wire [             LANES-1:0] spins_4,
    input  wire [             LANES-1:0] drawn_4,
    output wire [TERM+$clog2(LANES)-2:0] part,
    output wire                          carry
);
  reg [LANES/2*TERM-1:0] terms_5;
  reg [LANES/2-1:0] carries_5;

  genvar pair;
  generate
    for (pair = 0; pair < LANES / 2; pair = pair + 1) begin : each
      wire [1:0] up = spins_4[2*pair+:2];
      wire [1:0] drawn = drawn_4[2*pair+:2];
      if (WIDTH == 1) begin : signs
        wire [1:0] are_neighbours, couplings;
        assign {are_neighbours, couplings} = row_4[pair*PAIR+:PAIR];
        wire [1:0] agree = drawn & are_neighbours & ~(couplings ^ up);
        always @(posedge clock) {carries_5[pair], terms_5[pair]} <= {agree[1], !agree[0]};
      end else begin : numbers
        wire [TERM-1:0] difference, sum, b, a;
        assign {difference, sum, b, a} = row_4[pair*PAIR+:PAIR];
        wire [1:0] choice = &drawn ? {1'b1, up[0] != up[1]} : {1'b0, drawn[1]};
        wire [TERM-1:0] chosen = choice[1] ? (choice[0] ? difference : sum) : (choice[0] ? b : a);
        // -x is ~x + 1, and the tree takes the one as a carry.
        wire negates = drawn[0] ? !up[0] : !up[1];
        always @(posedge clock) begin
          {carries_5[pair], terms_5[pair*TERM+:TERM]} <=
              drawn == 0 ? 0 : {negates, chosen ^ {TERM{negates}}};
        end
      end
    end
  endgenerate

  adder_tree #(
      .TERMS(LANES / 2),
      .WIDTH(TERM)
  ) tree (
      .clock      (clock),
      .terms      (terms_5),
      .carries    (carries_5),
      .sum        (part),
      .spare_carry(carry)
  );
endmodule
