"""Whole commands: models in their own notation beside the same rewritten by hand, and spectra."""

from fronts import PROBLEMS, median_times, solve

ROUNDS = 9
STRING = "--domain 0:1 --until 4.4 --left u=0 --right u=0 --initial u=exp(-((x-0.3)/0.04)^2)"
BEAM = """--domain 0:1 --until 0.7 --left u=0 --left "u''=0" --right u=0 --right "u''=0"
    --initial u=sin(pi*x)+sin(3*pi*x)/5"""
STORAGE = "--domain 0:1 --until 0.7 --left h=0 --right h=0 --initial h=log(1+3*sin(pi*x))"
SINK = "--domain 0:1 --left u=0 --right u=0"
MATHIEU = """--equation "-u'' + 2*cos(2*x)*u = k*u" --domain 0:pi --left u=0 --right u=0
    --eigenvalue k --modes"""

PAIRS = {
    "A string, by u_tt": (f"--equation u_tt=u_xx {STRING} --initial u_t=0",
                          PROBLEMS["A pulse on a string"]),
    "A beam, by u_tt": (f"--equation u_tt=-u_xxxx {BEAM} --initial u_t=0",
                        f"""--equation u_t=v --equation "v_t=-u''''" {BEAM} --initial v=0"""),
    "A named storage term": (f"--let K=exp(h) --equation (K)_t=(K*h_x)_x/20 {STORAGE}",
                             f"""--equation "exp(h)*h_t=(exp(h)*h')'/20" {STORAGE}"""),
    "Celia's infiltration, in mixed form": (
        """--let "Se = (1 + (0.0335*h)^2)^-0.5" --let "theta = 0.102 + 0.266*Se"
        --let "K = 0.00922*sqrt(Se)*(1 - sqrt(1 - Se^2))^2" --equation "theta_t = (K*(h' - 1))'"
        --domain 0:100 --until 86400 --left h=-75 --right h=-1000 --initial h=-1000""",
        PROBLEMS["Celia's infiltration"]),
    "A sink that holds an integral": (
        f"--equation u_xx+9=u*integral(u^2) {SINK}",
        f"""--equation "u''+9=u*c" --equation "N'=u^2" --unknown c=0 {SINK}
        --left N=0 --right N=c"""),
}


def main() -> None:
    for name, forms in PAIRS.items():
        own, by_hand = median_times([solve(form) for form in forms], ROUNDS)
        print(f"{name:38}{1e3 * own:8.1f} ms, by hand{1e3 * by_hand:8.1f} ms{own / by_hand:7.2f}")
    counts = (10, 101)
    commands = [["--help"], *(solve(f"{MATHIEU} {n}") for n in counts)]
    unit, *times = median_times(commands, ROUNDS)
    for count, seconds in zip(counts, times):
        print(f"Mathieu, {count:3} modes{1e3 * seconds:8.1f} ms{seconds / unit:7.1f} times --help")


if __name__ == "__main__":
    main()
