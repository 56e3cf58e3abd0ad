package io.protoweave.demo.contacts;

import io.protoweave.Attribute;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Timestamps;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** A name and an email address. */
final class Contact implements Persistence, Timestamps {
  private static final int LONGEST_NAME = 500;
  private static final int LONGEST_EMAIL = 254;
  private static final Pattern INVISIBLE = Pattern.compile("[\\s\\p{Z}\\p{Cf}]*");

  /** What RFC 5322 calls an atom, with the letters of any script, as RFC 6532 allows. */
  private static final String ATOM = "[\\p{L}\\p{M}\\p{N}!#$%&'*+/=?^_`{|}~-]+";

  /** One part of a domain name, which has hyphens only inside. */
  private static final String LABEL = "(?!-)[\\p{L}\\p{M}\\p{N}-]{1,63}(?<!-)";

  private static final Pattern EMAIL =
      Pattern.compile(ATOM + "(\\." + ATOM + ")*@" + LABEL + "(\\." + LABEL + ")*");

  @Attribute private String name = "";
  @Attribute private String email = "";

  public native String getName();

  public native void setName(String name);

  public native String getEmail();

  public native void setEmail(String email);

  /** Returns what is wrong with each attribute, in words for the person who typed it. */
  Map<String, String> problems() {
    Map<String, String> problems = new LinkedHashMap<>();
    if (INVISIBLE.matcher(name).matches()) {
      problems.put("name", "Enter a name.");
    } else if (name.codePointCount(0, name.length()) > LONGEST_NAME) {
      problems.put("name", "Use at most " + LONGEST_NAME + " characters.");
    } else if (name.chars().anyMatch(c -> c != '\t' && Character.isISOControl(c))) {
      problems.put("name", "Use one line, without control characters.");
    }
    if (email.length() > LONGEST_EMAIL) {
      problems.put("email", "Use at most " + LONGEST_EMAIL + " characters.");
    } else if (!EMAIL.matcher(email).matches()) {
      problems.put("email", "Enter an address like name@example.com.");
    }
    return problems;
  }

  @Override
  public void beforeSave() {
    Map<String, String> problems = problems();
    if (!problems.isEmpty()) {
      throw new IllegalStateException("Invalid contact: " + problems);
    }
  }
}
