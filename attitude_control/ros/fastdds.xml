<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS 3 asks a peer for each type that it does not know yet, and holds back the peer's
     endpoint until the answer comes. It never asks twice. ROS matches by the type's name alone. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="attitude_stack" is_default_profile="true">
    <rtps>
      <!-- Messages go by UDP, not through shared memory. There, a process that is killed or frozen
           while it writes keeps the reader's lock, and every other writer waits a second for it. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>disabled</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
