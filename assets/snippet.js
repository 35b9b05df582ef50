(function (options) {
  // Staff opt out once in each browser by opening any page with ?staff=1, and back in with ?staff=0.
  if (options.staff) {
    try {
      const choice = new URLSearchParams(location.search).get("staff");
      if (choice !== null) localStorage.setItem("ga-staff", choice);
      if (localStorage.getItem("ga-staff") === "1") {
        window["ga-disable-" + options.id] = true;
        return;
      }
    } catch {
      // Storage is blocked, so this is counted as a visitor.
    }
  }

  window.dataLayer = window.dataLayer || [];
  window.gtag = window.gtag || function () { dataLayer.push(arguments); };
  gtag("js", new Date());
  gtag("config", options.id);

  function onClick(event) {
    const link = event.target.closest && event.target.closest("a[href]");
    if (!link || event.button > 1) return;
    if (link.protocol === "mailto:") {
      if (options.email) gtag("event", "email_click", { link_url: link.href.split("?")[0] });
      return;
    }
    if (!/^https?:$/.test(link.protocol)) return;
    const extension = (/\.(\w+)$/.exec(link.pathname) || ["", ""])[1].toLowerCase();
    if (options.extensions.includes(extension)) {
      gtag("event", "file_download", { link_url: link.href, file_name: link.pathname, file_extension: extension });
    }
    if (options.outbound && link.hostname !== location.hostname) {
      gtag("event", "click", { link_url: link.href, link_domain: link.hostname, outbound: true });
    }
  }
  document.addEventListener("click", onClick, true);
  document.addEventListener("auxclick", onClick, true);

  if (options.comments) {
    document.addEventListener("submit", function (event) {
      if (event.target.matches(options.comments)) gtag("event", "comment_submit");
    }, true);
  }
})
