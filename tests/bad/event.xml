<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model>
    <listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>
    <listOfEvents>
      <event id="lockdown">
        <trigger><math xmlns="http://www.w3.org/1998/Math/MathML"><true/></math></trigger>
        <delay><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>14</cn></math></delay>
      </event>
    </listOfEvents>
  </model>
</sbml>
