package io.protoweave.agent.internal.compile;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.hotfix.PatchJar;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.SimpleJavaFileObject;
import org.jspecify.annotations.Nullable;

/** A source file, decoded. */
public final class SourceFile extends SimpleJavaFileObject {
  private static final char MALFORMED = '\ufffd';

  /**
   * Matches the start of a literal or comment. The text block comes first, since it starts like an
   * empty string.
   */
  private static final Pattern OPENERS = Pattern.compile("\"\"\"|\"|'|//|/\\*");

  private final String name;

  /** The name that a public class in it must have, or null if any will do. */
  private final @Nullable String stem;

  private final String text;

  private SourceFile(URI file, String name, @Nullable String stem, String text) {
    super(file, Kind.SOURCE);
    this.name = name;
    this.stem = stem;
    this.text = text;
  }

  /**
   * Reads a file. The charset is taken from its byte-order mark, or else from {@code encoding}.
   * With neither, it is UTF-16 if the first bytes look like that, and otherwise UTF-8. Malformed
   * bytes are tolerated in comments, where they cannot change the code.
   *
   * @param name the file's name in error messages
   */
  public static SourceFile read(Path file, String name, @Nullable Charset encoding)
      throws IOException {
    if (Files.size(file) > PatchJar.MOST_BYTES) {
      throw new WeaveException(
          name + " is larger than 64 MB.\n  Check that it is the patch's source.");
    }
    byte[] bytes = Files.readAllBytes(file);
    Charset charset = detect(bytes, encoding);
    String text = new String(bytes, charset);
    if (!isWellFormed(bytes, charset)) {
      checkOnlyCommentsAreMalformed(text, name, charset);
    }
    return new SourceFile(
        file.toUri(),
        name,
        FileNames.stem(file),
        text.startsWith("\ufeff") ? text.substring(1) : text);
  }

  /** Returns the file with another text. Its classes need not be named after the file. */
  public SourceFile withText(String other) {
    return new SourceFile(uri, name, null, other);
  }

  private static Charset detect(byte[] bytes, @Nullable Charset given) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 4));
    Map<String, String> marks = new LinkedHashMap<>();
    marks.put("fffe0000", "UTF-32LE");
    marks.put("0000feff", "UTF-32BE");
    marks.put("fffe.*", "UTF-16LE");
    marks.put("feff.*", "UTF-16BE");
    marks.put("efbbbf.*", "UTF-8");
    if (given == null) {
      // Java source starts with ASCII, of which every other byte is zero in UTF-16.
      marks.put("..00..00", "UTF-16LE");
      marks.put("00..00..", "UTF-16BE");
    }
    for (Map.Entry<String, String> mark : marks.entrySet()) {
      if (start.matches(mark.getKey())) {
        return Charset.forName(mark.getValue());
      }
    }
    return given == null ? StandardCharsets.UTF_8 : given;
  }

  private static boolean isWellFormed(byte[] bytes, Charset charset) {
    try {
      charset.newDecoder().decode(ByteBuffer.wrap(bytes));
      return true;
    } catch (CharacterCodingException e) {
      return false;
    }
  }

  private static void checkOnlyCommentsAreMalformed(String text, String name, Charset charset) {
    StringBuilder code = new StringBuilder(text);
    Matcher opener = OPENERS.matcher(text);
    for (int at = 0; at < text.length() && opener.find(at); ) {
      at = endOf(text, opener.group(), opener.end());
      for (int i = opener.start(); opener.group().startsWith("/") && i < at; i++) {
        code.setCharAt(i, ' ');
      }
    }
    int fault = code.indexOf(String.valueOf(MALFORMED));
    if (fault >= 0) {
      throw new WeaveException(
          name
              + ":"
              + text.substring(0, fault + 1).lines().count()
              + ": this line's code has a character that is not "
              + charset
              + ", and the file does not say what it is.\n  Save the file as UTF-8, or name its encoding, as in --encoding windows-1252.");
    }
  }

  /** Returns the position after the literal or comment that has been opened before {@code from}. */
  private static int endOf(String text, String opener, int from) {
    boolean isComment = opener.startsWith("/");
    String closer = opener.equals("/*") ? "*/" : opener;
    for (int at = from; at < text.length(); at += !isComment && text.charAt(at) == '\\' ? 2 : 1) {
      if (opener.equals("//")
          ? "\r\n".indexOf(text.charAt(at)) >= 0
          : text.startsWith(closer, at)) {
        return opener.equals("//") ? at : at + closer.length();
      }
    }
    return text.length();
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public boolean isNameCompatible(String simpleName, Kind kind) {
    return kind == Kind.SOURCE && (stem == null || simpleName.equals(stem));
  }

  @Override
  public CharSequence getCharContent(boolean ignoreEncodingErrors) {
    return text;
  }
}
