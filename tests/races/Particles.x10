// Forces are worked out for all before any particle moves.

public class Particles {
    static class Particle {
        var x:Double;
        var force:Double;
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val particles = new Rail[Particle](n, (Long) => new Particle());
        for (step in 1..10) {
            finish for (i in 0..(n - 1)) async {
                val p = particles(i);
                p.force = 0.0;
                for (j in 0..(n - 1)) if (j != i) {
                    val pull = particles(j).x - p.x;
                    p.force += pull; //~ racy: particles(j).force -= pull;
                }
            }
            finish for (p in particles) async p.x += p.force;
        }
    }
}
