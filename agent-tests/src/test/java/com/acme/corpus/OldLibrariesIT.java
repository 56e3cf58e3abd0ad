package com.acme.corpus;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Class files from before stack map frames and {@code invokedynamic}. */
class OldLibrariesIT {
  @TempDir Path folder;

  @Test
  void commonsLang2() throws IOException {
    Corpus.check(
        folder,
        "Commons Lang",
        Project.libraries("commons-lang"),
        """
        var text = new org.apache.commons.lang.text.StrBuilder("ab").appendFixedWidthPadLeft(7, 3, '0').reverse();
        return List.of(text, Arrays.toString(org.apache.commons.lang.ArrayUtils.clone(new int[] {1})), org.apache.commons.lang.WordUtils.capitalizeFully("a fine DAY"),
            org.apache.commons.lang.math.Fraction.getFraction("1 3/4").add(org.apache.commons.lang.math.Fraction.ONE_HALF),
            org.apache.commons.lang.time.DateFormatUtils.formatUTC(0, "yyyy-MM-dd"),
            org.apache.commons.lang.SerializationUtils.clone(new org.apache.commons.lang.math.IntRange(1, 4)),
            org.apache.commons.lang.StringEscapeUtils.escapeHtml("<a>"));
        """);
  }

  @Test
  void commonsCollections3() throws IOException {
    Corpus.check(
        folder,
        "Commons Collections",
        Project.libraries("commons-collections"),
        """
        var recent = new org.apache.commons.collections.map.LRUMap(3);
        var both = new org.apache.commons.collections.bidimap.TreeBidiMap();
        var bag = org.apache.commons.collections.BagUtils.synchronizedBag(new org.apache.commons.collections.bag.TreeBag());
        for (int i = 0; i < 20; i++) { recent.put(i, i * i); both.put(i, "v" + i); bag.add(i % 3); }
        return List.of(recent.clone(), both.inverseBidiMap(), bag, new org.apache.commons.collections.FastHashMap(recent).size());
        """);
  }
}
