// J s for one lane. A one-bit coupling is +1 if it is set and -1 if not.
module vote #(
    parameter WIDTH = 10
) (
    input  wire [WIDTH-1:0] coupling,
    input  wire             is_up,
    output wire [  WIDTH:0] product
);
  generate
    if (WIDTH == 1) begin : sign
      assign product = {coupling != is_up, 1'b1};
    end else begin : number
      assign product = ({coupling[WIDTH-1], coupling} ^ {(WIDTH + 1) {!is_up}})
          + {{WIDTH{1'b0}}, !is_up};
    end
  endgenerate
endmodule
