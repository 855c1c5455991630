/** Stands for the context path in the page's template. */
export const CONTEXT_PATH = '@@TRELLIS_CONTEXT_PATH@@';
export const TEMPLATE = 'WEB-INF/single-page.html';
export const JSP = 'WEB-INF/single-page.jsp';

/**
 * The container compiles this, so the build needs no JDK. It names no servlet class, so it serves `javax` and
 * `jakarta` containers alike. It is the same in every war, with its settings in web.xml.
 */
export const JSP_SOURCE = `<%@ page session="false" contentType="text/html;charset=UTF-8" trimDirectiveWhitespaces="true" %>
<%-- Written by Trellis. It serves the page of a single-page app, at its own address and for deep links. --%>
<%!
  /** The request's path below the context, with no slash at either end and no ;parameters. */
  private static String route(String uri, String contextPath) {
    String path = uri.replaceAll(";[^/]*", "").replaceAll("/+", "/");
    int depth = contextPath.length() - contextPath.replace("/", "").length();
    path = path.replaceFirst("^(/[^/]*){" + depth + "}/?", "").replaceFirst("/$", "");
    try {
      return java.net.URLDecoder.decode(path.replace("+", "%2B"), "UTF-8");
    } catch (Exception malformed) {
      return path;
    }
  }

  private boolean isDeepLink(String route, String accept, boolean fromBrowser) {
    for (String excluded : getServletConfig().getInitParameter("exclude").split("\\\\|")) {
      if ((route + "/").regionMatches(true, 0, excluded + "/", 0, excluded.length() + 1)) return false;
    }
    String name = route.substring(route.lastIndexOf('/') + 1).toLowerCase(java.util.Locale.ROOT);
    for (String ending : getServletConfig().getInitParameter("assets").split("\\\\|")) {
      if (name.endsWith(ending)) return false;
    }
    if (accept != null && accept.contains("text/html")) return true;
    // A browser that wants a page says so. A tool such as curl takes anything.
    return !fromBrowser && name.indexOf('.') < 0 && (accept == null || accept.startsWith("*/*"));
  }
%>
<%
  String contextPath = application.getContextPath();
  if (request.getDispatcherType().name().equals("ERROR")) {
    String route = route(pageContext.getErrorData().getRequestURI(), contextPath);
    boolean isRead = request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
    // A 404 from one of the application's own servlets stands.
    boolean isMissingFile = "default".equals(pageContext.getErrorData().getServletName());
    boolean fromBrowser = request.getHeader("Sec-Fetch-Dest") != null;
    response.addHeader("Vary", "Accept, Sec-Fetch-Dest");
    if (!isRead || !isMissingFile || !isDeepLink(route, request.getHeader("Accept"), fromBrowser)) {
      response.setContentType("text/plain;charset=UTF-8");
      out.print("Not found");
      return;
    }
    response.setStatus(200);
  }
  // The page names the current bundles, so a browser must ask for it each time.
  response.setHeader("Cache-Control", "no-cache");
  String base = new java.net.URI(null, null, contextPath, null).toASCIIString().replace("&", "%26").replace(",", "%2C");
  java.util.Scanner template = new java.util.Scanner(application.getResourceAsStream("/${TEMPLATE}"), "UTF-8");
  try {
    out.print(template.useDelimiter("\\\\A").next().replace("${CONTEXT_PATH}", base));
  } finally {
    template.close();
  }
%>
`;
