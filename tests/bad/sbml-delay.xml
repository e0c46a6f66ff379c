<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model>
    <listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>
    <listOfRules><rateRule variable="x">
      <math xmlns="http://www.w3.org/1998/Math/MathML"><apply>
        <csymbol definitionURL="http://www.sbml.org/sbml/symbols/delay">delay</csymbol>
        <ci>x</ci><cn>1</cn>
      </apply></math>
    </rateRule></listOfRules>
  </model>
</sbml>
