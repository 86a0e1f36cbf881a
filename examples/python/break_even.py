"""The paper's Cases 14 and 15, and the node count past which training pays."""

import primitiva

for case in (14, 15):
    solution = primitiva.solve(case=case, nodes=1001)
    print(f"Case {case}: u(1) = {solution['u'](1):.7f}, within {solution.error_estimate:.1e}")

    result = primitiva.bench(case=case, nodes=(100, 30_000), integrator=["dnni", "gauss33"])
    pair = result.break_even[0]
    print(f"n_critical against {pair.against}:", round(pair.measured or 0) or pair.outcome)
    result.plot().savefig(f"case{case}.png")
