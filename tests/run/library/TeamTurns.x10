// places: 3
// output: 60
// output: 60

import x10.util.Team;

/** Several activities of one member take turns in a team's operations. */
public class TeamTurns {
    static def total(team:Team):Long = finish (Reducible.SumReducer[Long]()) {
        for (place in Place.places()) at (place) async for (value in 1..4) async {
            val sum = team.allreduce(value, Team.ADD);
            if (here.id == 0) offer 2 * sum;
        }
    };

    public static def main(args:Rail[String]) {
        Console.OUT.println(total(Team.WORLD));
        Console.OUT.println(total(Team(Place.places())));
    }
}
