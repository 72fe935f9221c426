// The sum of signed terms and of as many single bits. Each adder takes one bit as its carry, which
// leaves one over. There is a register after every second level and after the last.
module adder_tree #(
    parameter TERMS = 2,
    parameter WIDTH = 2
) (
    input  wire                           clock,
    input  wire [        TERMS*WIDTH-1:0] terms,
    input  wire [              TERMS-1:0] carries,
    output wire [WIDTH+$clog2(TERMS)-1:0] sum,
    output wire                           spare_carry
);
  localparam LEVELS = $clog2(TERMS);

  wire unused = clock;

  genvar k, n;
  generate
    for (k = 0; k <= LEVELS; k = k + 1) begin : level
      for (n = 0; n < TERMS >> k; n = n + 1) begin : node
        wire [WIDTH+k-1:0] value;
        wire carry;
        if (k == 0) begin : leaf
          assign {carry, value} = {carries[n], terms[n*WIDTH+:WIDTH]};
        end else begin : branch
          wire [WIDTH+k-2:0] left = level[k-1].node[2*n].value;
          wire [WIDTH+k-2:0] right = level[k-1].node[2*n+1].value;
          wire [WIDTH+k-1:0] both = {left[WIDTH+k-2], left} + {right[WIDTH+k-2], right}
              + {{(WIDTH + k - 1) {1'b0}}, level[k-1].node[2*n].carry};
          wire [WIDTH+k:0] result = {level[k-1].node[2*n+1].carry, both};
          if (k % 2 == 0 || k == LEVELS) begin : registered
            reg [WIDTH+k:0] held;
            always @(posedge clock) held <= result;
            assign {carry, value} = held;
          end else begin : direct
            assign {carry, value} = result;
          end
        end
      end
    end
  endgenerate

  assign {spare_carry, sum} = {level[LEVELS].node[0].carry, level[LEVELS].node[0].value};
endmodule
