// Measures StringBuilder, split, parsing, HashMap, HashSet and a sort with a comparator: summaries of web logs.

import x10.util.ArrayList;
import x10.util.HashMap;
import x10.util.HashSet;
import x10.util.StringBuilder;

/**
 * size is the number of lines in each day's log. The workers share out the days; each writes a log, reads it back,
 * and ranks its pages. Prints the number of different visitors summed over the days, and a hash of the rankings.
 */
public class LogStats {
    static val DAYS = 50;
    static val SECTIONS = ["news", "shop", "help", "forum", "account", "search"];

    static class Page {
        val path:String;
        var hits:Long = 0;
        var bytes:Long = 0;
        var errors:Long = 0;

        def this(path:String) { this.path = path; }
    }

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    static def write(day:Long, lines:Long):String {
        val log = new StringBuilder();
        for (line in 0..(lines - 1)) {
            val seed = 5 * (day * lines + line);
            log.add("user").add(noise(seed) % 20000).add(',');
            log.add('/').add(SECTIONS(noise(seed + 1) % SECTIONS.size)).add("/page");
            log.add(noise(seed + 2) % 40 * (noise(seed + 3) % 40)).add(',');
            log.add(noise(seed + 4) % 16 == 0 ? 404 : 200).add(',');
            log.add(noise(seed + 4) % 90000).add('\n');
        }
        return log.result();
    }

    /** Gives the number of visitors, and the hash of the ranking. */
    static def summarise(log:String):Rail[Long] {
        val pages = new HashMap[String, Page]();
        val visitors = new HashSet[String]();
        for (line in log.split("\n")) {
            val fields = line.split(",");
            visitors.add(fields(0));
            var page:Page = pages.getOrElse(fields(1), null);
            if (page == null) {
                page = new Page(fields(1));
                pages.put(fields(1), page);
            }
            page.hits++;
            if (Long.parse(fields(2)) >= 400) page.errors++;
            page.bytes += Long.parse(fields(3));
        }

        val ranking = new ArrayList[Page]();
        for (entry in pages.entries()) ranking.add(entry.getValue());
        ranking.sort((a:Page, b:Page) => a.hits != b.hits ? b.hits.compareTo(a.hits) : a.path.compareTo(b.path));
        var hash:Long = 0;
        for (page in ranking) hash = (hash * 31 + page.bytes + 7 * page.errors + page.path.length()) % 1000000007;
        return [visitors.size(), hash];
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 50000;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val summaries = new Rail[Rail[Long]](DAYS);
        finish for (w in 0..(workers - 1)) async {
            for (var day:Long = w; day < DAYS; day += workers) summaries(day) = summarise(write(day, size));
        }

        var visitors:Long = 0;
        var hash:Long = 0;
        for (summary in summaries) {
            visitors += summary(0);
            hash = (hash * 31 + summary(1)) % 1000000007;
        }
        Console.OUT.println("visitors " + visitors);
        Console.OUT.println("hash " + hash);
    }
}
