// places: 3
import x10.util.Team;

public class Teams {
    static def collectives(team:Team):String {
        val id = here.id;
        val mine = new Rail[Long](3, (i:Long) => 10 * id + i);
        val all = new Rail[Long](3);
        var text:String = team.allreduce(id + 1, Team.MUL) + " " + team.allreduce(id * 0.5, Team.MAX) + " ";
        text += team.allreduce(id == 1, Team.OR) + " " + team.indexOfMin(Math.abs(id - 1.2), id as Int) + " ";
        team.alltoall(mine, 0, all, 0, 1);
        text += all;
        team.bcast(Place(2), mine, 0, all, 0, 3);
        text += all;
        team.scatter(Place(1), mine, 0, all, 0, 1);
        text += all;
        team.gather(Place(0), mine, 2, all, 0, 1);
        text += all;
        team.reduce(Place(2), mine, 0, all, 0, 3, Team.ADD);
        text += all;
        val half = team.split((id % 2) as Int, id / 2);
        half.barrier();
        return text + " " + half.size() + " " + half.allreduce(id, Team.ADD);
    }

    public static def main(args:Rail[String]) {
        val lines = new Rail[String](3);
        finish for (i in 0..2) async lines(i) = at (Place(i)) collectives(Team.WORLD);
        for (line in lines) Console.OUT.println(line);

        val remote = at (Place(1)) GlobalRail[Long](new Rail[Long](4));
        val back = new Rail[Long](4);
        finish Rail.asyncCopy([1, 2, 3], 1, remote, 2, 2);
        GlobalRail.remoteAdd(remote, 0, 9);
        finish Rail.asyncCopy(remote, 0, back, 0, 4);
        Console.OUT.println(back);
    }
}
