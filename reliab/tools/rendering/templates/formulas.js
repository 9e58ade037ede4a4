// Typeset the marked formulas and nothing else, so that a dollar in someone's text stays a dollar.
window.MathJax = {
  tex: { inlineMath: [], displayMath: [], processEnvironments: false },
  options: { enableMenu: false },
  startup: {
    typeset: false,
    pageReady() {
      for (const formula of document.querySelectorAll("span.formula")) {
        const display = formula.classList.contains("display");
        formula.replaceChildren(MathJax.tex2svg(formula.textContent, { display }));
      }
      MathJax.startup.document.updateDocument();
    },
  },
};
