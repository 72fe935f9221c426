// The sum of LANES signed terms. It has a register after every second level and after the last.
module adder_tree #(
    parameter LANES = 2,
    parameter WIDTH = 2
) (
    input  wire                           clock,
    input  wire [        LANES*WIDTH-1:0] terms,
    output wire [WIDTH+$clog2(LANES)-1:0] sum
);
  localparam LEVELS = $clog2(LANES);

  genvar k, n;
  generate
    for (k = 0; k <= LEVELS; k = k + 1) begin : level
      for (n = 0; n < LANES >> k; n = n + 1) begin : node
        wire [WIDTH+k-1:0] value;
        if (k == 0) begin : leaf
          assign value = terms[n*WIDTH+:WIDTH];
        end else begin : branch
          wire [WIDTH+k-2:0] left = level[k-1].node[2*n].value;
          wire [WIDTH+k-2:0] right = level[k-1].node[2*n+1].value;
          wire [WIDTH+k-1:0] both = {left[WIDTH+k-2], left} + {right[WIDTH+k-2], right};
          if (k % 2 == 0 || k == LEVELS) begin : registered
            reg [WIDTH+k-1:0] held;
            always @(posedge clock) held <= both;
            assign value = held;
          end else begin : direct
            assign value = both;
          end
        end
      end
    end
  endgenerate

  assign sum = level[LEVELS].node[0].value;
endmodule
